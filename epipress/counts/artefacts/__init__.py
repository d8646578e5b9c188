"""The rules of the cleaning stage, one file for each kind of reporting artefact."""
