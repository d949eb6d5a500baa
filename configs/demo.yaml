# What `make demo` runs. Paths are relative to this file.
instance: ../instances/mixed-300.txt
time_limit: 10
output: [../demo.html]
