from django.db import models


class Season(models.Model):
    name = models.CharField(max_length=50)

    def __str__(self):
        return self.name


class Prize(models.Model):
    name = models.CharField(max_length=50)
    game = models.ForeignKey("games.Game", models.CASCADE)
    winner = models.ForeignKey("groups.Group", models.SET_NULL, null=True, blank=True)
    is_paid = models.BooleanField(default=False)

    def __str__(self):
        return self.name
