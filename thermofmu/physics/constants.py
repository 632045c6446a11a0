"""Constants of nature that no fluid brings along."""

GRAVITY = 9.81
ICE_POINT = 273.15
