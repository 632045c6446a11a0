"""Property-based tests are seeded and quick. FMUs are built into the usual cache, or into $THERMOFMU_CACHE."""

from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
