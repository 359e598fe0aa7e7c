"""Each of this machine's processes, and its plan. Pixel work is split among workers, by source."""

from collections import Counter
from collections.abc import Collection, Iterator

from gaitwatch.nodes.contract.plan import Plan
from gaitwatch.nodes.contract.settings import Config, SourceSettings
from gaitwatch.stream.bus import Wiring
from gaitwatch.stream.sockets import private_endpoint
from gaitwatch.stream.topics import NODES


class Placement:
    """A source never moves to another worker, so adding or removing one disturbs no other."""

    def __init__(
        self, plan: Plan, roles: Collection[str], acquired: Collection[str] | None, label: str
    ) -> None:
        self._plan, self._roles, self._acquired, self._label = plan, roles, acquired, label
        self._worker_of: dict[str, int] = {}
        self._numbered = min(plan.config.supervisor.workers, len(self._own(plan.config))) > 1

    def orders(self, config: Config) -> dict[str, bytes]:
        """By the name of the process, from upstream to downstream."""
        self._place(config)
        plan = self._plan.model_copy(update={"config": config})
        return {
            "-".join(filter(None, [role, self._label, worker])): part.model_dump_json().encode()
            for role in NODES
            if role in self._roles
            for worker, part in self._workers(role, plan)
        }

    def _own(self, config: Config) -> list[SourceSettings]:
        return [each for each in config.sources if self._acquired is None or each.name in self._acquired]

    def _place(self, config: Config) -> None:
        names = [source.name for source in self._own(config)]
        loads = Counter(self._worker_of[name] for name in names if name in self._worker_of)
        for name in names:
            if name not in self._worker_of:
                self._worker_of[name] = min(range(config.supervisor.workers), key=loads.__getitem__)
                loads[self._worker_of[name]] += 1

    def _workers(self, role: str, plan: Plan) -> Iterator[tuple[str, Plan]]:
        """Each acquire has its own silhouette and pose, unless those have an address."""
        config, folder = plan.config, plan.socket_folder
        assert folder
        bus = config.bus
        paired = [] if bus.silhouette else ["silhouette"] if bus.pose else ["silhouette", "pose"]
        if role != "acquire" and role not in paired:
            yield "", plan
            return
        for index in sorted(set(self._worker_of.values())):
            endpoints = plan.wiring.endpoints
            if index:
                endpoints = endpoints | {each: private_endpoint(folder, f"{each}-{index}") for each in paired}
            sources = [source for source in self._own(config) if self._worker_of[source.name] == index]
            share = config.model_copy(update={"sources": sources}) if role == "acquire" else config
            part = plan.model_copy(update={"config": share, "wiring": Wiring(endpoints, plan.wiring.keys)})
            yield str(index + 1) if index or self._numbered else "", part
