"""Runs a TFLite network through LiteRT, on one thread."""

import contextlib
import ctypes
import os
from collections.abc import Iterator

import cv2
import numpy as np

from gaitwatch.gait.errors import InputError


class Runtime:
    def __init__(self, content: bytes, delegate: str | None) -> None:
        from ai_edge_litert.interpreter import Interpreter

        delegates = [_load(delegate)] if delegate else []
        with _no_native_chatter():
            self._interpreter = Interpreter(
                model_content=content, experimental_delegates=delegates, num_threads=1
            )
            self._interpreter.allocate_tensors()
        self._input = self._interpreter.tensor(self._interpreter.get_input_details()[0]["index"])
        self._outputs = [output["index"] for output in self._interpreter.get_output_details()]

    def run(self, crop: np.ndarray, gain: float, offset: float = 0.0) -> list[np.ndarray]:
        cv2.addWeighted(crop, gain, crop, 0, offset, self._input()[0], cv2.CV_32F)
        self._interpreter.invoke()
        return [self._interpreter.get_tensor(index)[0] for index in self._outputs]


def _load(delegate: str) -> object:
    from ai_edge_litert.interpreter import load_delegate

    try:  # looked at first, as LiteRT prints a traceback of its own when it cannot open one
        _ = ctypes.CDLL(delegate).tflite_plugin_create_delegate
        return load_delegate(delegate)
    except (OSError, AttributeError, ValueError) as error:
        raise InputError(f"{delegate}: LiteRT cannot load this delegate ({error})") from None


@contextlib.contextmanager
def _no_native_chatter() -> Iterator[None]:
    """The runtime announces itself on standard error, and has no setting for it."""
    saved = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 2)
            yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def keeping(content: bytes, outputs: tuple[int, ...]) -> bytes:
    """A network without the layers that only its other outputs need."""
    import flatbuffers
    from ai_edge_litert.schema_py_generated import ModelT

    model = ModelT.InitFromPackedBuf(content, 0)
    graph = model.subgraphs[0]
    graph.outputs = [graph.outputs[index] for index in outputs]
    needed, kept = set(graph.outputs), []
    for operator in reversed(graph.operators):
        if needed.intersection(operator.outputs):
            kept.append(operator)
            needed.update(operator.inputs)
    graph.operators = kept[::-1]
    builder = flatbuffers.Builder(len(content))
    builder.Finish(model.Pack(builder), b"TFL3")
    return bytes(builder.Output())
