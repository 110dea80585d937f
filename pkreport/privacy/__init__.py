"""What a blinded build, or one without subjects, keeps out of its outputs."""
