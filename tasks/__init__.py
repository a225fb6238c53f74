"""Prefect tasks, and the settings, session and workers that they share.

Only modules that define tasks import Prefect, so commands without a flow start fast.
"""
