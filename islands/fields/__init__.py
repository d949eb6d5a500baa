"""Every field of the stops, the vehicles and the other tables, declared once.

The readers, the Python keywords, the fingerprint, the rules in force and the manual's tables are derived from these.
"""
