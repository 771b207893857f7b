from ._field_ops import field_max_logcdf as field_max_logcdf
from ._field_ops import field_max_logpdf as field_max_logpdf
from ._field_ops import field_max_logsf as field_max_logsf
from ._field_ops import field_max_quantile as field_max_quantile
from ._loading import Loading as Loading
