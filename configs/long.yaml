# An hour. Add a checkpoint, and the same command goes on after an interruption:
#   islands solve INSTANCE --config configs/long.yaml --checkpoint run.checkpoint
time_limit: 3600
checkpoint_interval: 60
