"""The vocabulary: zones, delivery days, series, settings, settlement and errors.

Import from the modules. This file stays empty of imports so that the command line starts fast.
"""
