"""Small networks whose answers are published or can be worked out by hand."""

from nightwind.assets.generator import Generator, QuadraticCost
from nightwind.assets.network import Branch, Bus, Network

FIVE_BUS_COST = 17479.90
FIVE_BUS_PRICES = {1: 16.977, 2: 26.384, 3: 30.000, 4: 39.943, 5: 10.000}

# The system of Li and Bo, "Small test systems for power system economic studies", 2010.
FIVE_BUS = """function mpc = five_bus
% It's written by hand; mpc.bus = [ here is only a comment
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
    1 2 0   0 0 0 1 1 0 230 1 1.1 0.9;
    2 1 300 0 0 0 1 1 0 230 1 1.1 0.9;
    3 2 300 0 0 0 1 1 0 230 1 1.1 0.9;
    4 3 400 0 0 0 1 1 0 230 1 1.1 0.9;
    5 2 0   0 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [
    1 0 0 Inf -Inf 1 100 1 40  0; % Alta
    1 0 0 Inf -Inf 1 100 1 170 0;
    3 0 0 Inf -Inf 1 100 1 520 0;
    4 0 0 Inf -Inf 1 100 1 200 0;
    5 0 0 Inf -Inf 1 100 1 600 0;
];
mpc.branch = [
    1 2 0 0.0281 0 400 0 0 0 0 1 -360 360;
    1 4 0 0.0304 0 0   0 0 0 0 1 -360 360;
    1 5 0 0.0064 0 0   0 0 0 0 1 -360 360;
    2 3 0 0.0108 0 0   0 0 0 0 1 -360 360;
    3 4 0 0.0297 0 0   0 0 0 0 1 -360 360;
    4 5 0 0.0297 0 240 0 0 0 0 1 -360 360;
];
mpc.gencost = [
    2 0 0 2 14 0;
    2 0 0 2 15 0;
    2 0 0 2 30 0;
    2 0 0 2 40 0;
    2 0 0 2 10 0;
];
"""


def five_bus_file(folder, *changes):
    """The 5-bus case as a file, with each `(old, new)` text replaced."""
    text = FIVE_BUS
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (path := folder / "five_bus.m").write_text(text)
    return path


def unit(name, bus, max_mw, price, **more):
    return Generator(name, bus, max_mw, QuadraticCost(price), **more)


def two_buses(*branches, load_mw=100, shunt_mw=0, links=()):
    """Power costs 10 at bus 1, and 50 at bus 2, where the load is."""
    buses = (Bus(1), Bus(2, load_mw, shunt_mw))
    return Network(buses, branches, (unit("cheap", 1, 500, 10), unit("dear", 2, 500, 50)), links)


def line(reactance_pu=0.1, **more):
    return Branch("line", 1, 2, reactance_pu, **more)


def one_bus(*units, load_mw=100):
    return Network((Bus(1, load_mw),), (), units)
