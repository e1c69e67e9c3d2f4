"""The environment variables by which `run.py` passes its options to topics and peers."""

PEERS = "BATTHERM_BENCHMARK_PEERS"
DATA = "BATTHERM_BENCHMARK_DATA"
PROCESSOR_TIME = "BATTHERM_BENCHMARK_PROCESSOR_TIME"
