"""A key that takes one entry, or a list of them."""

from typing import Annotated, Any

from pydantic import (
    BaseModel,
    SerializeAsAny,
    TypeAdapter,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
    conlist,
)


def one_or_list(model: type[BaseModel]) -> Any:
    """The type of such a key. A union would report a fault once for each of its sides."""
    several = TypeAdapter(conlist(model, min_length=1))

    def validate(value: Any, handler: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Any:
        if isinstance(value, list):
            return several.validate_python(value, context=info.context)
        return handler(value)

    schema = model.model_json_schema()
    either = schema | {"type": ["object", "array"], "items": schema}
    return Annotated[model, WrapValidator(validate), WithJsonSchema(either), SerializeAsAny()]
