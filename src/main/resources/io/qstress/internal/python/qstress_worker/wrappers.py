"""What scikit-learn's wrappers hold. No other module knows where a wrapper keeps its fitted estimators."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

# Wrappers that hand their columns on unchanged, each with the attribute that holds the estimator or the estimators.
SAME_INPUTS = {
    "BaseSearchCV": "best_estimator_",
    "FrozenEstimator": "estimator",
    "BaseThresholdClassifier": "estimator_",
    "SelfTrainingClassifier": "estimator_",
    "TransformedTargetRegressor": "regressor_",
    "CalibratedClassifierCV": "calibrated_classifiers_",
    "_CalibratedClassifier": "estimator",
    "_BaseVoting": "estimators_",
    "_BaseStacking": "estimators_",
    "OneVsRestClassifier": "estimators_",
    "OneVsOneClassifier": "estimators_",
    "OutputCodeClassifier": "estimators_",
    "_MultiOutputEstimator": "estimators_",
}

# Wrappers whose scores are those of the estimators in this attribute, or their mean.
SAME_SCORES = {
    "BaseSearchCV": "best_estimator_",
    "FrozenEstimator": "estimator",
    "BaseThresholdClassifier": "estimator_",
    "SelfTrainingClassifier": "estimator_",
    "RFE": "estimator_",
    "_BaseStacking": "final_estimator_",
    "BaggingClassifier": "estimators_",
}


def is_a(model: Any, *names: str) -> bool:
    """Whether a model is of one of these classes, with no need to import them."""
    return any(kind.__name__ in names for kind in type(model).__mro__)


def parts(model: Any) -> Iterator[Any]:
    """A model, and every estimator within it, at any depth."""
    seen, waiting = set(), [model]
    while waiting:
        part = waiting.pop()
        if id(part) in seen:
            continue
        seen.add(id(part))
        if isinstance(part, (list, tuple)):
            waiting += part
        elif hasattr(part, "__dict__") and (hasattr(part, "get_params") or hasattr(part, "predict_proba")):
            yield part
            waiting += vars(part).values()


def _held(model: Any, attributes: dict[str, str]) -> list[Any]:
    for kind, attribute in attributes.items():
        if is_a(model, kind):
            # A threshold around an estimator that was fitted before has made no copy of it.
            held = getattr(model, attribute, getattr(model, "estimator", None) if attribute == "estimator_" else None)
            return [] if held is None else list(held) if isinstance(held, list) else [held]
    return []


def members(model: Any) -> list[Any]:
    """The estimators that get a wrapper's own columns. There are none if the model is no such wrapper."""
    return [own for own in _held(model, SAME_INPUTS) if not is_a(own, "_ConstantPredictor", "str")]


def steps(pipeline: Any) -> list[Any]:
    """A pipeline's steps, less those that do nothing."""
    return [step for _, step in pipeline.steps if step is not None and not isinstance(step, str)]


def receivers(model: Any) -> list[Any]:
    """A model, and everything within it that gets its columns as they come."""
    inner = steps(model)[:1] if is_a(model, "Pipeline") else members(model)
    return [model, *(found for own in inner for found in receivers(own))]


def scorers(model: Any) -> list[Any]:
    """The innermost estimators, whose scores a model gives as its own."""
    inner = steps(model)[-1:] if is_a(model, "Pipeline") else _held(model, SAME_SCORES)
    return [found for own in inner for found in scorers(own)] or [model]


def opened(model: Any) -> tuple[list[Any], Any]:
    """Some transformers and one estimator that together score and decide just as the model does."""
    # A subclass from elsewhere may do more in its predict.
    if type(model).__module__.startswith("sklearn."):
        if is_a(model, "Pipeline") and steps(model):
            *before, last = steps(model)
            within, last = opened(last)
            return before + within, last
        if is_a(model, "BaseSearchCV", "FrozenEstimator") and members(model):
            return opened(members(model)[0])
    return [], model
