"""Every corner of the trade-off between two costs."""
