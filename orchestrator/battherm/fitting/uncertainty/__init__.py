"""How a fit's 95 % intervals are made.

1. `correlated_noise` and `sensor_errors` describe the errors in the readings.
2. `covariance` turns those, and the uncertainty of the held parameters, into the covariance of the estimates.
3. `profile_likelihood` finds the ends of an interval without linearising, where the user asks for it.
4. `intervals` gives each parameter its interval, wide enough to include other local minima that fit as well.
"""
