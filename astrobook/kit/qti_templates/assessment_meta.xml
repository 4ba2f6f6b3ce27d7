<?xml version="1.0" encoding="UTF-8"?>
<quiz identifier="{{ identifier }}" xmlns="http://canvas.instructure.com/xsd/cccv1p0">
  <title>{{ quiz.title }}</title>
  <description>{{ quiz.description }}</description>
  <shuffle_answers>false</shuffle_answers>
  <scoring_policy>keep_highest</scoring_policy>
  {# The answers are in the book, so the quiz counts for no marks unless the instructor decides that it should. #}
  <quiz_type>practice_quiz</quiz_type>
  <points_possible>{{ quiz.questions | length }}</points_possible>
  <show_correct_answers>true</show_correct_answers>
  {# This means that there is no limit. #}
  <allowed_attempts>-1</allowed_attempts>
  {# Students do not see the quiz until the instructor publishes it. #}
  <available>false</available>
</quiz>
