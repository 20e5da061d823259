"""PHOLD and M/M/1 on SimPy: `models.py phold PROCESSES UNTIL` or `models.py mm1 UNTIL`.

Processes live for the whole run, which is SimPy's fastest style. SimPy has no transitions, so each model counts those
that its work takes in PDEVS.
"""

import json
import math
import random
import sys
import time
from dataclasses import dataclass

import simpy
from simpy.events import ProcessGenerator

STRIDES = (7919, 104729, 1299709, 15485863)

Statistics = dict[str, dict[str, float]]


@dataclass(slots=True)
class Tally:
    """The figures that compsim keeps of a series of values."""

    count: int = 0
    total: float = 0.0
    squares: float = 0.0
    least: float = math.inf
    most: float = -math.inf

    def record(self, value: float) -> None:
        self.count += 1
        self.total += value
        self.squares += value * value
        # Calls of min and max would be slower.
        if value < self.least:
            self.least = value
        if value > self.most:
            self.most = value

    def figures(self) -> dict[str, float]:
        mean = self.total / self.count
        deviation = math.sqrt((self.squares - self.total * mean) / (self.count - 1))
        return {"count": self.count, "mean": mean, "stddev": deviation, "min": self.least, "max": self.most}


def neighbour(i: int, k: int, n: int) -> int:
    j = (i * STRIDES[k] + k + 1) % n
    return (i + 1) % n if j == i else j


class Phold:
    """Each of the events that hop is a SimPy process."""

    def __init__(self, env: simpy.Environment, processes: int) -> None:
        self.messages = 0
        self.neighbours = [[neighbour(i, k, processes) for k in range(4)] for i in range(processes)]
        for place in range(processes):
            env.process(self.hop(env, place))

    def hop(self, env: simpy.Environment, place: int) -> ProcessGenerator:
        while True:
            yield env.timeout(0.1 + random.expovariate(1 / 0.9))
            place = self.neighbours[place][random.getrandbits(2)]
            self.messages += 1

    def statistics(self) -> Statistics:
        return {}


class Queue:
    """A source and a server, with a store between them."""

    def __init__(self, env: simpy.Environment) -> None:
        self.messages = 0
        self.jobs = simpy.Store(env)
        self.sojourn = Tally()
        env.process(self.arrive(env))
        env.process(self.serve(env))

    def arrive(self, env: simpy.Environment) -> ProcessGenerator:
        while True:
            yield env.timeout(random.expovariate(0.8))
            self.jobs.put(env.now)
            self.messages += 1

    def serve(self, env: simpy.Environment) -> ProcessGenerator:
        while True:
            born = yield self.jobs.get()
            yield env.timeout(random.expovariate(1.0))
            self.sojourn.record(env.now - born)
            self.messages += 1

    def statistics(self) -> Statistics:
        return {"sink.sojourn": self.sojourn.figures()}


def main() -> None:
    """Print the keys of `compsim run --format json`."""
    random.seed(1)
    began = time.perf_counter()
    env = simpy.Environment()
    model: Phold | Queue
    match sys.argv[1:]:
        case ["phold", processes, until]:
            model = Phold(env, int(processes))
        case ["mm1", until]:
            model = Queue(env)
        case _:
            sys.exit(__doc__)
    # Starting the processes counts as set-up, as it does for compsim.
    while env.peek() == 0:
        env.step()
    started = time.perf_counter()
    env.run(until=int(until))
    ended = time.perf_counter()
    report = {
        "time": env.now,
        # A message is an internal transition of its sender and an external one of its receiver.
        "transitions": {"internal": model.messages, "external": model.messages, "confluent": 0},
        "seconds": {"compile": 0, "setup": started - began, "simulate": ended - started},
        "stats": model.statistics(),
    }
    print(json.dumps(report))


if __name__ == "__main__":
    main()
