"""Solves 2-SAT through the implication graph, giving a witness or the cycle that rules one out."""

from collections import deque
from collections.abc import Sequence

from core.paper.reduction.formula import Clause


class ImplicationGraph:
    """The clause `a | b` gives the edges `!a -> b` and `!b -> a`. Everything here is linear in the formula."""

    def __init__(self, variables: int, clauses: Sequence[Clause]) -> None:
        self.variables = variables
        self.successors: dict[int, list[int]] = {
            sign * variable: [] for variable in range(1, variables + 1) for sign in (1, -1)
        }
        for clause in clauses:
            for premise, conclusion in implications(clause):
                self.successors[premise].append(conclusion)
        self.component = self._components()
        """This numbers each literal's strongly connected component, so that no edge leads to a lower number."""

    def witness(self) -> tuple[int, ...] | None:
        """Return a true literal for each variable, or None. The later of a pair cannot imply its negation."""
        if self._contradicted() is not None:
            return None
        return tuple(v if self.component[v] > self.component[-v] else -v for v in range(1, self.variables + 1))

    def contradiction(self) -> tuple[int, ...]:
        """Return implications that lead from a literal to its negation and back, or nothing if there is a witness."""
        variable = self._contradicted()
        return () if variable is None else (*self._path(variable, -variable), *self._path(-variable, variable)[1:])

    def _contradicted(self) -> int | None:
        return next((v for v in range(1, self.variables + 1) if self.component[v] == self.component[-v]), None)

    def _components(self) -> dict[int, int]:
        """Run Kosaraju's two passes without recursion. The predecessors of a are the negated successors of !a."""
        finished, seen = [], set()
        for start in self.successors:
            stack = [] if start in seen else [(start, iter(self.successors[start]))]
            seen.add(start)
            while stack:
                following = next((literal for literal in stack[-1][1] if literal not in seen), None)
                if following is None:
                    finished.append(stack.pop()[0])
                else:
                    seen.add(following)
                    stack.append((following, iter(self.successors[following])))
        component: dict[int, int] = {}
        for number, start in enumerate(reversed(finished)):
            reached = [start]
            while reached:
                literal = reached.pop()
                if literal not in component:
                    component[literal] = number
                    reached.extend(-other for other in self.successors[-literal])
        return component

    def _path(self, start: int, goal: int) -> list[int]:
        came_from, queue = {start: start}, deque([start])
        while goal not in came_from:
            literal = queue.popleft()
            for following in self.successors[literal]:
                if following not in came_from:
                    came_from[following] = literal
                    queue.append(following)
        path = [goal]
        while path[-1] != start:
            path.append(came_from[path[-1]])
        return path[::-1]


def implications(clause: Clause) -> set[tuple[int, int]]:
    """Return the edges that a clause of one or two literals gives."""
    return {(-clause[0], clause[-1]), (-clause[-1], clause[0])} if clause else set()
