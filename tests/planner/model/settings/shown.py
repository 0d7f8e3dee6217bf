"""Says which settings a test shows. test_every_setting.py checks that none is left out."""


def shows(*settings):
    """Marks a test that would fail if any one of these settings had its default value.

    Name each as "heading.setting". A field of a rule is "compensation.rules.*.steps".
    """

    def mark(test):
        test.shown_settings = settings
        return test

    return mark
