"""baseline.py PAGES OUTPUT: the BMPs of a folder through libjpeg-turbo (Pillow), quality 90, 4:2:0."""
import glob
import os
import sys

from PIL import Image, features

if not features.check("libjpeg_turbo"):
    sys.exit("this Pillow is not built on libjpeg-turbo")
pages, output = sys.argv[1:]
with open(output, "wb") as jpegs:
    for name in sorted(glob.glob(os.path.join(pages, "*.bmp"))):
        with Image.open(name) as page:
            page.save(jpegs, format="JPEG", quality=90, subsampling=2)
