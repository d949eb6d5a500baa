"""The compiled search: arrays in, arrays out. Internal: any name here may change in any release."""
