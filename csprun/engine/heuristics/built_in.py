"""Makes the built-in classes that the registry names."""

from collections.abc import Callable
from typing import NoReturn, TypeVar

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
    return make(context.engine, **arguments)


def value_order(context: Context, choice: Choice, of_plugin: Callable[[Choice], ValueOrder]) -> ValueOrder:
    """One that leaves some choices to another comes with that one."""
    if choice.entry.plugin:
        return of_plugin(choice)
    if "otherwise" in choice.arguments:
        otherwise = value_order(context, context.options.otherwise(choice), of_plugin)
        choice = choice._replace(arguments={**choice.arguments, "otherwise": otherwise})
    return built_in(context, choice, ValueOrder)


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
    return variable_order(context, choice, _refuse) if option == "var" else value_order(context, choice, _refuse)


def _refuse(choice: Choice) -> NoReturn:
    raise InputError(f"{choice.entry.name} is not built in")
