"""Where the launch files get their parameters from. It is here since every computer has this."""
