"""How a fit's 95 % intervals and bands are made.

1. `correlated_noise` and `sensor_errors` describe the errors in the readings.
2. `jackknife` finds how far the fit moves without each recording, which shows the errors of the model.
3. `covariance` turns those, and the uncertainty of the held parameters, into the covariance of the estimates.
4. `profile_likelihood` finds the ends of an interval without linearising, where the user asks for it.
5. `intervals` gives each parameter its interval, wide enough to include other local minima that fit as well.
6. `bands` gives a predicted temperature its band.
"""
