"""Random JSON-LD documents that are valid, and use most of what JSON-LD 1.1 offers.

A term's name tells its container, and contexts vary the rest of its definition. So a value suits
its key whichever contexts are active. The comments name what is avoided because PyLD departs from
the specification there. The Rust tests have those cases.
"""

from random import Random
from typing import Any

Json = Any

XSD = "http://www.w3.org/2001/XMLSchema#"
ALIASES = ["id", "type", "value", "language", "graph", "list", "set", "included", "nest", "none"]
TYPES = ["A", "B", "C"]
CONTAINERS: dict[str, Json] = {
    "p": None,
    "q": None,
    "json": None,
    "reverse": None,
    "bag": "@set",
    "sequence": "@list",
    "by_language": "@language",
    "by_index": "@index",
    "by_property": ["@index", "@set"],
    "by_id": "@id",
    "by_type": "@type",
    "graphs": "@graph",
    "graphs_by_id": ["@graph", "@id"],
    "graphs_by_index": ["@graph", "@index", "@set"],
}
NUMBERS = [0, -7, 5.0, 1.5, -2.5e-7, 0.1 + 0.2, 1e20, 1e21, 2**53 + 2, 6.02e23]
STRINGS = ["x", "y", "", 'é\n"\\', "🌊", "\u0001"]


class Documents:
    """Makes the document of one seed. Its IRIs are its own, so that many can share a store."""

    def __init__(self, seed: int) -> None:
        self.random = Random(seed)
        self.site = f"http://e{seed}.example/"
        # In an id map, PyLD keeps a context that does not propagate. So a document has either.
        self.has_id_maps = seed % 3 == 0
        # It expands the keys of a type map in another context, which shows if types are redefined.
        self.has_type_maps = seed % 2 == 0

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def some(self, choices: list[str], most: int) -> list[str]:
        return self.random.sample(choices, self.random.randint(0, min(most, len(choices))))

    def keyword(self, name: str) -> str:
        return self.random.choice([name, f"@{name}"])

    def iri(self) -> str:
        return f"{self.random.choice([self.site, 'ex:', 'ex:v/'])}{self.random.randrange(30)}"

    def identifier(self) -> str:
        start = self.random.choice([self.site, "ex:", "_:", "_:n", "", "#", "../", "a/./"])
        return f"{start}{self.random.randrange(4)}"

    def document(self) -> Json:
        def top(node: dict[str, Json]) -> dict[str, Json]:
            return node | {"@context": self.whole_context()}

        def graph() -> dict[str, Json]:
            nodes = [self.free_node(2) for _ in range(self.random.randint(1, 3))]
            beside = {key: "x" for key in self.some(["@unknown", "dropped", "@index"], 1)}
            return top({self.keyword("graph"): nodes} | beside)

        shapes = [lambda: top(self.free_node(3)), graph, lambda: [graph(), top(self.free_node(2))]]
        return self.shuffled(self.random.choice(shapes)())

    def shuffled(self, value: Json) -> Json:
        if isinstance(value, dict):
            keys = self.random.sample(list(value), len(value))
            return {key: self.shuffled(value[key]) for key in keys}
        return [self.shuffled(item) for item in value] if isinstance(value, list) else value

    def whole_context(self) -> dict[str, Json]:
        context = {"@version": 1.1, "@base": f"{self.site}d/e", "ex": f"{self.site}ex/"}
        context |= {"dropped": None, "key": f"{self.site}key"}
        context |= {name: f"@{name}" for name in ALIASES}
        terms = {name: self.definition(name, 2) for name in [*CONTAINERS, *TYPES]}
        return context | self.defaults() | terms

    def defaults(self) -> dict[str, Json]:
        choices: dict[str, list[Json]] = {
            "@vocab": [f"{self.site}v/", f"{self.site}w#"],
            "@language": ["en", "de-CH"],
            "@direction": ["rtl", "ltr"],
            "@base": [f"{self.site}b/c/", f"{self.site}b?q"],
        }
        return {key: self.random.choice(choices[key]) for key in self.some(list(choices), 2)}

    def context(self, depth: int, of: str = "") -> Json:
        # PyLD applies a property's scoped context twice, which shows if it redefines the property.
        types = [] if self.has_type_maps else TYPES
        names = [name for name in [*CONTAINERS, *types, "extra"] if name != of]
        # It resolves the keys of an id map against the base of the property's scoped context.
        context = {} if of.endswith("by_id") else self.defaults()
        context |= {name: self.definition(name, depth) for name in self.some(names, 6)}
        if self.chance(0.15) and of not in CONTAINERS and not self.has_id_maps:
            return context | {"@propagate": self.chance(0.5)}
        # PyLD fails to clear a default that is not set.
        key, value = self.random.choice([("@vocab", self.site), ("@language", "nl")])
        return [{key: value}, {key: None}, context] if self.chance(0.2) else context

    def definition(self, name: str, depth: int) -> Json:
        definition = {"@reverse" if name == "reverse" else "@id": self.iri()}
        if CONTAINERS.get(name):
            definition["@container"] = CONTAINERS[name]
        if name == "json":
            definition["@type"] = "@json"
        elif name == "by_property":
            definition["@index"] = "key"
        elif name in ("p", "q", "bag", "sequence", "by_index", "extra"):
            types = ["@id", "@vocab", "@none", "ex:type", f"{XSD}date"]
            choices = [{"@type": it} for it in types] + [{"@language": it} for it in ("fr", None)]
            definition |= self.random.choice([*choices, {}, {}, {}])
        # PyLD expands the keys of these maps in the property's scoped context.
        share = 0 if name in ("by_language", "by_type", "by_property") else 0.25
        if name in TYPES:
            share = 0 if self.has_id_maps else 0.6
        if depth > 0 and self.chance(share):
            definition["@context"] = self.context(depth - 1, name)
        return definition["@id"] if list(definition) == ["@id"] and self.chance(0.5) else definition

    def node(self, depth: int, *, named: bool = True) -> dict[str, Json]:
        node = self.properties(depth)
        if named and self.chance(0.6):
            node[self.keyword("id")] = self.identifier()
        if types := self.some([*TYPES, "ex:D", "_:0"], 2):
            node[self.keyword("type")] = types[0] if len(types) == 1 else types
        if self.chance(0.15):
            node["@context"] = [None, self.whole_context()] if self.chance(0.1) else self.context(1)
        if depth > 0:
            if self.chance(0.1):
                node[self.keyword("graph")] = self.nodes(depth - 1)
            if self.chance(0.1):
                node["@reverse"] = {self.random.choice(["p", "reverse"]): self.nodes(depth - 1)}
            if self.chance(0.15):
                inner = {self.keyword("nest"): [self.properties(0)]} if self.chance(0.3) else {}
                node[self.keyword("nest")] = self.properties(depth - 1) | inner
        return node

    def free_node(self, depth: int) -> dict[str, Json]:
        # Under a property, PyLD applies its scoped context to included nodes again.
        node = self.node(depth)
        if depth > 0 and self.chance(0.3):
            node[self.keyword("included")] = [self.free_node(depth - 1) | {"ex:i": 1}]
        return node

    def nodes(self, depth: int, *, named: bool = True) -> Json:
        nodes = [self.node(depth, named=named) for _ in range(self.random.randint(0, 2))]
        return nodes[0] if len(nodes) == 1 else nodes

    def properties(self, depth: int) -> dict[str, Json]:
        keys = ["p", "q", "bag", "sequence", "json", "by_language", "extra", "ex:p", "other"]
        keys = [*keys, *CONTAINERS] if depth > 0 else keys
        keys = [key for key in keys if self.has_id_maps or not key.endswith("by_id")]
        keys = [key for key in keys if self.has_type_maps or key != "by_type"]
        return {key: self.value_of(key, depth - 1) for key in self.some(keys, 3)}

    def value_of(self, key: str, depth: int) -> Json:
        # PyLD misses an alias of @none in a map that a property indexes.
        none = "@none" if key == "by_property" else self.keyword("none")
        match key:
            case "json":
                return self.json(2)
            case "reverse" | "graphs":
                return self.nodes(depth)
            case "sequence":
                items = [self.item(depth), [self.item(depth), []], self.item(depth)]
                items = items[: self.random.randint(0, 3)]
                return self.random.choice([items, {self.keyword("list"): items}, self.scalar()])
            case "by_language":
                texts = [*STRINGS, None, ["a", None, "b"]]
                return {it: self.random.choice(texts) for it in self.some(["en", "NL", none], 2)}
            case "by_index" | "by_property" | "graphs_by_index":
                # A node that is named under two indexes is an error.
                return {it: self.nodes(depth, named=False) for it in self.some(["i", "j", none], 2)}
            case "by_id" | "graphs_by_id":
                return {it: self.nodes(depth) for it in self.some([self.identifier(), none], 2)}
            case "by_type":
                # PyLD keeps one key's scoped context for the keys after it.
                return {it: self.nodes(depth) for it in self.some([*TYPES, none], 1)}
        items = [self.item(depth) for _ in range(self.random.randint(0, 2))]
        wrapped = {self.keyword(self.random.choice(["set", "list"])): items}
        return self.random.choice([items, [items, None], wrapped, self.item(depth)])

    def item(self, depth: int) -> Json:
        value = self.keyword("value")
        choices = [
            self.scalar,
            self.scalar,
            lambda: {self.keyword("id"): self.identifier()},
            lambda: {value: self.random.choice([*NUMBERS, *STRINGS, None])},
            lambda: {value: self.random.choice(STRINGS), self.keyword("language"): "en-GB"},
            lambda: {value: self.scalar(), self.keyword("type"): "ex:type"},
            lambda: {value: self.random.choice(NUMBERS), "@type": f"{XSD}double"},
            lambda: {value: self.json(2), self.keyword("type"): "@json"},
        ]
        if depth >= 0 and self.chance(0.5):
            return self.node(depth)
        return self.random.choice(choices)()

    def scalar(self) -> Json:
        return self.random.choice([*NUMBERS, True, False, *["x", "A", "ex:s", "../s", "_:1"] * 3])

    def json(self, depth: int) -> Json:
        if depth == 0 or self.chance(0.3):
            return self.random.choice([*NUMBERS, *STRINGS, True, None])
        members = {key: self.json(depth - 1) for key in self.some([*STRINGS, "\uff21", "@id"], 3)}
        return members if self.chance(0.7) else list(members.values())
