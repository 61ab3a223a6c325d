"""Makes the built-in classes that the registry names."""

from collections.abc import Callable
from typing import TypeVar

from csprun.config import registry
from csprun.config.registry import Choice
from csprun.engine.context import Context
from csprun.engine.heuristics.value_order import ValueOrder
from csprun.engine.heuristics.variable_order import VariableOrder
from csprun.engine.registered import implementation
from csprun.errors import InputError

T = TypeVar("T")


def built_in(context: Context, choice: Choice, base: type[T]) -> T:
    make: Callable[..., T] = implementation(choice.entry, base)
    arguments = dict(choice.arguments)
    if choice.entry.name == "annotation":
        arguments["strategy"] = context.plan.network.strategy
    if "otherwise" in arguments:
        arguments["otherwise"] = own_order(context, "val", arguments["otherwise"])
    return make(context.engine, **arguments)


def variable_order(context: Context, choice: Choice, of_plugin: Callable[[Choice], VariableOrder]) -> VariableOrder:
    """A bandit comes with its arms."""
    if choice.entry.is_built_in("bandit"):
        arms = [variable_order(context, arm, of_plugin) for arm in context.options.arms(choice)]
        learning_arm = context.options.learning_arm(choice)
        learning = learning_arm and variable_order(context, learning_arm, of_plugin)
        choice = choice._replace(arguments={**choice.arguments, "arms": arms, "learning": learning})
    order = of_plugin(choice) if choice.entry.plugin else built_in(context, choice, VariableOrder)
    if choice.anti:
        order.reverse()
    return order


def own_order(context: Context, option: str, text: str) -> VariableOrder | ValueOrder:
    """A built-in order of variables or of values, which no strategy shares."""
    choice = registry.choose(option, text, ())
    if choice.entry.plugin:
        _refuse(choice)
    return variable_order(context, choice, _refuse) if option == "var" else built_in(context, choice, ValueOrder)


def _refuse(choice: Choice) -> VariableOrder:
    raise InputError(f"{choice.entry.name} is not built in")
