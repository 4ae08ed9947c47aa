"""What a review of any scheme can be about, beside the scheme's own inputs."""

# A review that doubts no input.
CALCULATION = "calculation"
# What the operator's data and registry hold now, wherever that differs from the run.
LATE = "late"
