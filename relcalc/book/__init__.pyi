from .chapter import Chapter as Chapter
from .markup import escape as escape
from .summary import opening as opening
