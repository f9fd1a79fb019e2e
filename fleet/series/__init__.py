"""The time series: which sites count in each year, and with which values."""
