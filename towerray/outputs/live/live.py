"""Keeps the scene of a problem up to date with its files."""

import uuid
from dataclasses import replace
from threading import Condition, Event, Thread

from towerray.errors import TowerrayError
from towerray.outputs.drawing.viewer_data import skeleton_drawing
from towerray.outputs.live.scenes import Scene, scenes
from towerray.outputs.live.subject import Request
from towerray.outputs.live.watch import Watch

PAUSE = 0.1  # seconds between two looks at the files


class LiveScene:
    """Each save is drawn by a thread of its own, so it never waits for an earlier analysis."""

    def __init__(self, request: Request) -> None:
        self._request, self._news, self._closed = request, Condition(), Event()
        self._scene, self._version = Scene(request.name, "Reading…", is_final=False), "0"
        self._sound: Scene | None = None  # the last one of a file without faults
        self._watch = Watch()
        Thread(target=self._follow, daemon=True).start()

    def after(self, version: str | None, timeout: float = 0) -> tuple[str, Scene]:
        """Wait at most `timeout` seconds for a version other than this one. Return the latest."""
        with self._news:
            self._news.wait_for(lambda: self._version != version or self._closed.is_set(), timeout)
            return self._version, self._scene

    def close(self) -> None:
        """Stop following the files, and wake whoever waits."""
        with self._news:
            self._closed.set()
            self._news.notify_all()

    def _follow(self) -> None:
        while not self._closed.is_set():
            self._watch = Watch()
            Thread(target=self._draw, args=[self._watch], daemon=True).start()
            while not self._closed.wait(PAUSE) and not self._watch.has_changed():
                pass

    def _draw(self, watch: Watch) -> None:
        def is_wanted() -> bool:
            return watch is self._watch and not self._closed.is_set()

        def show(scene: Scene, is_sound: bool) -> bool:
            with self._news:
                if is_wanted():
                    self._scene, self._version = scene, uuid.uuid4().hex
                    if is_sound:
                        self._sound = scene
                    self._news.notify_all()
            return is_wanted()

        try:
            for scene in scenes(self._request.subject(watch), is_wanted):
                if not show(scene, is_sound=True):
                    return
        except TowerrayError as error:
            show(self._faulty(str(error)), is_sound=False)
        except Exception as error:  # whatever a save holds, the next one must still be drawn
            show(self._faulty(f"unexpected {error!r}"), is_sound=False)

    def _faulty(self, message: str) -> Scene:
        if self._sound:
            verdict = "The file has a fault. The picture is of the last save without one."
            return replace(self._sound, verdict=verdict, tone="bad", error=message, is_final=True)
        try:
            sketch = self._request.sketch()
            drawing = sketch and skeleton_drawing(*sketch)
        except Exception:  # the message matters more than the sketch
            drawing = None
        verdict = "The file has a fault."
        if drawing:
            verdict += " The picture shows the members that could be read."
        drawing = drawing or self._scene.drawing
        return Scene(self._request.name, verdict, "bad", error=message, drawing=drawing)
