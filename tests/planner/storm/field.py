"""The network out in the field, by brute force. It shares no code with the product.

It works on single segments and nodes. Faults strike one after another, and a device that has
tripped stays open until someone closes it.
"""

from copy import copy


class Field:
    def __init__(self, rows):
        self.kinds = {w["id"]: w["kind"] for w in rows["switches"]}
        self.ends = {}  # for each segment and node: its neighbours, and the switches between
        for row in rows["segments"]:
            for node in (row["from_node"], row["to_node"]):
                self.ends.setdefault(row["id"], [])
                self.ends.setdefault(node, [])
                if row.get("status") != "out":
                    here = {
                        w["id"]
                        for w in rows["switches"]
                        if (w["segment"], w["node"]) == (row["id"], node)
                    }
                    self.ends[row["id"]].append((node, here))
                    self.ends[node].append((row["id"], here))
        self.sources = {row["node"] for row in rows["sources"]}
        self.opened = {w["id"] for w in rows["switches"] if w.get("open")}
        self.tripped = set()
        self.sources_off = set()
        self.faults = set()
        self.saw_fault = set()  # the switches that the latest fault current passed

    def copy(self):
        duplicate = copy(self)
        for name in ("sources", "opened", "tripped", "sources_off", "faults"):
            setattr(duplicate, name, set(getattr(self, name)))
        return duplicate

    def flood(self, starts, stops, avoid=()):
        """All that can be reached without passing any of the switches in `stops`."""
        reached = [start for start in starts if start not in avoid]
        seen = set(reached)
        for place in reached:
            for other, switches in self.ends[place]:
                if other not in seen and other not in avoid and stops.isdisjoint(switches):
                    seen.add(other)
                    reached.append(other)
        return seen

    def joined_to_sources(self):
        return self.flood(self.sources - self.sources_off, self.opened | self.tripped)

    @property
    def protective(self):
        return {name for name, kind in self.kinds.items() if kind != "disconnector"}

    def around(self, segment):
        """A set of switches for each way out of the segment's section."""
        inside = self.flood([segment], set(self.kinds))
        return [
            switches
            for place in sorted(inside)
            for other, switches in self.ends[place]
            if other not in inside
        ]

    def move(self, switch, to_open):
        self.tripped.discard(switch)
        (self.opened.add if to_open else self.opened.discard)(switch)

    def passed(self, way, breaks):
        """The switches on every way that leads on from this one to a fault."""
        found = set()
        for other, switches in self.ends[way[-1]] if way[-1] not in self.faults else ():
            if other not in way and breaks.isdisjoint(switches):
                onward = self.passed([*way, other], breaks)
                found |= onward and onward | switches
        return {"the fault"} if way[-1] in self.faults else found

    def protect(self):
        """Trips what carries fault current, and gives the switches that did."""
        if self.faults.isdisjoint(self.joined_to_sources()):
            return set()
        breaks = self.opened | self.tripped
        self.saw_fault = {
            switch
            for source in self.sources - self.sources_off
            for switch in self.passed([source], breaks)
        }
        zones = self.flood(self.faults, breaks | self.protective)
        fed = self.flood(self.sources - self.sources_off, breaks, avoid=zones)
        trips = {
            switch
            for place in zones
            for other, switches in self.ends[place]
            if other in fed and breaks.isdisjoint(switches)
            for switch in switches & self.protective
        }
        self.tripped |= trips
        self.sources_off |= self.sources & zones
        return trips
