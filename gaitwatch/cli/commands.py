"""The table of commands, in the order that --help lists them: name → module:function in this package."""

COMMANDS = {
    "demo": "replay:demo",
    "run": "site:run",
    "replay": "replay:replay",
    "analyze": "analyze:analyze",
    "subscribe": "subscribe:subscribe",
    "film": "film:film",
}
