"""Whether a solar site's weather can be read, and gives enough."""

from pumphouse.errors import InputError
from pumphouse.site.model import Site
from pumphouse.weather import site_sun

__all__ = ["check_sun"]


def check_sun(site: Site) -> list[str]:
    """Warnings about the weather. A weather file that cannot be used raises InputError."""
    location = site.location
    if site.solar is None:
        return []
    if location is None or not (location.weather or location.monthly_ghi_kwh_m2_day):
        return [
            "The site has no weather, so `simulate` will need --weather. "
            "Give [location] a weather file or monthly means."
        ]
    if location.weather and not location.weather.exists():
        raise InputError(
            f"there is no file {location.weather}",
            "Check its name, which counts from the folder of the site file.",
            site.path,
            "[location], weather",
        )
    site_sun(site)
    return []
