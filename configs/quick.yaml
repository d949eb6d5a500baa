# A good plan while you wait.
#   islands solve INSTANCE --config configs/quick.yaml
time_limit: 3
