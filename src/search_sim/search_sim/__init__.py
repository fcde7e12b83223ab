"""An embedded simulator of disc robots that see as they drive."""
