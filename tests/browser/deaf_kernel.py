"""A kernel whose widget updates arrive only if it is answering a request, on its main thread.

Colab is reported to drop those from other threads. This drops the event loop's as well.
"""

import threading

from ipykernel.comm import Comm
from ipykernel.ipkernel import IPythonKernel
from ipykernel.kernelapp import IPKernelApp

from rcd_widget.panel import worker


class DeafKernel(IPythonKernel):
    answering = False
    dropped = 0

    def _publish_status(self, status, channel, parent=None):
        if channel == "shell":
            DeafKernel.answering = status == "busy"
        super()._publish_status(status, channel, parent)


def publish(comm, *arguments, send=Comm._publish_msg, **options):
    if DeafKernel.answering and threading.current_thread() is threading.main_thread():
        send(comm, *arguments, **options)
    else:
        DeafKernel.dropped += 1


if __name__ == "__main__":
    Comm._publish_msg = publish
    worker._HOLD = 60.0  # on a busy machine, the browser can take seconds to ask for a result
    IPKernelApp.launch_instance(kernel_class=DeafKernel)
