from ipymotley.kernel import launch
from modal_kernel.language import Modal

launch(Modal())
