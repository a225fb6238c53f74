"""Nord Pool's yearly files and its API. Its files keep Central European time for every area."""

from functools import partial

from .core import Clock, Layout, Value

_AREA = r"(?P<area>[a-z]{2,3}(\d|-[a-z]{2})?|oslo|kr.sand|bergen|tr.heim|troms.)"

_layout = partial(Layout, licence="Nord Pool terms of use")

LAYOUTS = (
    _layout(
        "Nord Pool",
        (Clock("date|", "Europe/Brussels", order="dmy", hour="hours"),),
        (Value("price_da", _AREA, titled="elspot prices"),),
        title="elspot|data was last updated",
        advice="Give --map COLUMN=SERIES to say what it holds.",
    ),
    _layout(
        "Nord Pool API",
        (Clock(r"(?-i:deliveryStart)", end="delivery end"),),
        tuple(
            Value("price_da", h, where={"market": "(n2ex )?day ahead"}) for h in ("price", _AREA)
        ),
        needs=("market", "currency"),
        area="delivery area",
    ),
)
