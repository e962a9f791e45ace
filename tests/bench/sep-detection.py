"""sep-detection.py FRAME X Y RADIUS: the best of three times that SEP takes to find the sources in that disc."""
import sys
import timeit

import numpy
import sep
from PIL import Image

centre_x, centre_y, radius = (round(float(number)) for number in sys.argv[2:])
box = (centre_x - radius, centre_y - radius, centre_x + radius, centre_y + radius)
luminance = numpy.array(Image.open(sys.argv[1]).convert("F").crop(box))
offsets = numpy.arange(-radius, radius)
beyond_horizon = numpy.hypot(offsets[:, None], offsets[None, :]) > radius
sep.set_extract_pixstack(luminance.size // 3)


def detect():
    sky = sep.Background(luminance)
    stars = luminance - sky.back()
    sources = sep.extract(stars, thresh=2.5, err=sky.rms(), mask=beyond_horizon, minarea=4)
    sep.winpos(stars, sources["x"], sources["y"], sig=1.2)


print(min(timeit.repeat(detect, number=1, repeat=3)))
