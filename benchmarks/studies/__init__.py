"""Each study's published figures beside ours."""
