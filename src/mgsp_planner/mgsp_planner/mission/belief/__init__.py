"""Where space is free, where the object may be, and the candidates, as the log has it."""
