from ._bd1606mvv import BD1606MVV as BD1606MVV
from ._bd6586muv import BD6586MUV as BD6586MUV
from ._fade import Fade as Fade
from ._light import Light as Light
from ._six_channel import BD6581GU as BD6581GU
from ._six_channel import BD6583MUV as BD6583MUV
from ._six_channel import BD6592MUV as BD6592MUV

__version__: str
