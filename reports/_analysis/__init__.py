"""What a result comes to: metrics, the water balance, limits, findings and tables."""
