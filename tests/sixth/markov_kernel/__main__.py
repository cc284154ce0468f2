from ipymotley.kernel import launch
from markov_kernel.language import Markov

launch(Markov())
