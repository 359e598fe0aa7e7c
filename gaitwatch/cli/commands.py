"""The table of commands, in the order that --help lists them: name → module:function in this package."""

COMMANDS = {
    "demo": "replay:demo",
    "run": "site:run",
    "replay": "replay:replay",
    "analyze": "analyze:analyze",
    "convert": "convert:convert",
    "record": "site:record",
    "subscribe": "subscribe:subscribe",
    "feedback": "learning:feedback",
    "learnt": "learning:learnt",
    "weights": "weights:weights",
    "check": "site:check",
    "keygen": "site:keygen",
    "train": "train:train",
    "evaluate": "train:evaluate",
    "model": "model:model",
    "rank": "rank:rank",
    "simulate": "simulate:simulate",
    "simulate-set": "simulate:simulate_set",
    "stride": "simulate:stride",
    "film": "film:film",
}
