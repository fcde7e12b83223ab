"""What becomes of sightings: candidates, the closer looks at them, and the objects found."""
