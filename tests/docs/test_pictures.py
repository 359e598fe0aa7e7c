from docs.pictures import limper


def test_the_readmes_scene_can_still_be_staged():
    assert len(limper.scene(limper.SEED).motions) == len(limper.WALKERS)
