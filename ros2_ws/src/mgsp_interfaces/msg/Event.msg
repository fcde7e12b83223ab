# Something that happened during a search.

float64 time  # Seconds since the robots set off.
string robot  # Empty if it happened to the team.
string text   # With the robot's name before it, this is a sentence.
