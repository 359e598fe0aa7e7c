import jsonschema
from referencing import Registry, Resource

from gaitwatch.nodes.contract.messages import Health
from gaitwatch.stream.topics import EVENT_KINDS
from tests.harness.alerting import alert_node
from tests.harness.console import Console
from tests.harness.records import belief


def test_every_event_fits_the_served_schema_of_its_kind_which_names_all_its_fields(tmp_path):
    source = {"name": "corridor", "url": "camera:0", "lane": "Gate 2", "tags": {"vms_id": 417}}
    node = alert_node(tmp_path, sources=[source])
    for state in ("up", "down", "paused"):
        node.handle(Health({"sources": {"corridor": {"state": state, "detail": ""}}}))
    node.handle(belief(finished=True))
    node.handle(belief("w2", alert=False, finished=True, gait=None, reason="occluded"))
    node.close()
    with Console(tmp_path) as site:
        schemas = {kind: site.get(f"schemas/{kind}.schema.json") for kind in EVENT_KINDS}
        assert site.client.get("/api/schemas/health.json").status_code == 404
        events = site.journal.since(0, 100)
    registry = Registry().with_resource("walk.schema.json", Resource.from_contents(schemas["walk"]))
    assert {each.kind for each in events} == set(EVENT_KINDS)
    for each in events:
        fits = {
            kind
            for kind, schema in schemas.items()
            if jsonschema.Draft202012Validator(schema, registry=registry).is_valid(each.record)
        }
        assert fits == ({"alert", "walk"} if each.kind == "alert" else {each.kind})
        assert set(each.record) == set(schemas["status" if each.kind == "status" else "walk"]["properties"])
    assert (events[0].record["lane"], events[0].record["tags"]) == ("Gate 2", {"vms_id": 417})
