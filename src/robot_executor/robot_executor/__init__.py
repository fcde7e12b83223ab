"""From one robot's route to navigation goals and progress reports."""
