import gc

from hypothesis import HealthCheck, settings

from tests.browser import browser, open_page  # noqa: F401

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

# The compiler leaves millions of objects in each process, which the collector would search again and again.
gc.set_threshold(50_000, 20, 100)
