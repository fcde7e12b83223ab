"""The compiled inner loops of planning for detection time, and the arrays that they work on."""
