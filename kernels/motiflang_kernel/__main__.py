from ipymotley.kernel import launch
from motiflang_kernel.language import MotifLang

launch(MotifLang())
