import gc

import pytest
from hypothesis import HealthCheck, Phase, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("first_failure", settings.get_profile("seeded"), phases=[Phase.generate])
settings.load_profile("seeded")

# These folders' files take longest. They go out first, so that no worker is left to finish alone.
FIRST = ("host/ui", "firmware/cycles", "firmware/jobs", "sim/soak", "firmware/level2")
FIRST += ("firmware/fittings", "manual")


def pytest_configure(config):
    config.option.loadscopereorder = False  # xdist's own order is by the number of tests


def pytest_collection_finish():
    gc.collect()
    gc.freeze()  # or every full collection walks all the modules and tests again
    gc.set_threshold(20_000)  # Hypothesis runs a callback at every collection


def turn_of(item):
    inside = [item.nodeid.startswith(f"tests/{folder}/") for folder in FIRST]
    return [*inside, True].index(True)


def pytest_collection_modifyitems(config, items):
    if hasattr(config, "workerinput"):
        items.sort(key=turn_of)
    for item in items:
        if item.get_closest_marker("lengthy") and "board" not in config.option.markexpr:
            item.add_marker(pytest.mark.skip(reason="it takes long; run -m board"))
        if item.get_closest_marker("board"):
            item.add_marker("slow")
