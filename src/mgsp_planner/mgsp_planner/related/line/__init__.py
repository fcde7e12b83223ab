"""The shortest round trip through stops on a line, where some must wait for others (TSPP-PC)."""
