"""Finds and describes a fault in what block cancellation leaves. Start with `locate`."""
