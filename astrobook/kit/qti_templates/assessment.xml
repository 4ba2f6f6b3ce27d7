<?xml version="1.0" encoding="UTF-8"?>
{% macro material(html) -%}
  <material><mattext texttype="text/html">{{ html }}</mattext></material>
{%- endmacro %}
{% macro field(label, entry) -%}
  <qtimetadatafield><fieldlabel>{{ label }}</fieldlabel><fieldentry>{{ entry }}</fieldentry></qtimetadatafield>
{%- endmacro %}
<questestinterop xmlns="http://www.imsglobal.org/xsd/ims_qtiasiv1p2">
  <assessment ident="{{ identifier }}" title="{{ quiz.title }}">
    <qtimetadata>
      {{ field("cc_maxattempts", "unlimited") }}
    </qtimetadata>
    <section ident="root_section">
      {% for question in quiz.questions %}
      {# Canvas numbers its options. Ours are 101, 102 and so on in the first question, and 201 on in the second. #}
      {% set base = 100 * loop.index %}
      <item ident="{{ identifier }}_{{ loop.index }}" title="{{ question.name }}">
        <itemmetadata>
          <qtimetadata>
            {{ field("question_type", "multiple_choice_question") }}
            {{ field("points_possible", 1) }}
          </qtimetadata>
        </itemmetadata>
        <presentation>
          {{ material(question.prompt) }}
          <response_lid ident="response1" rcardinality="Single">
            <render_choice>
              {% for option in question.options %}
              <response_label ident="{{ base + loop.index }}">
                {{ material(option.text | numeric_entities) }}
              </response_label>
              {% endfor %}
            </render_choice>
          </response_lid>
        </presentation>
        <resprocessing>
          <outcomes><decvar maxvalue="100" minvalue="0" varname="SCORE" vartype="Decimal"/></outcomes>
          <respcondition continue="Yes">
            <conditionvar><other/></conditionvar>
            <displayfeedback feedbacktype="Response" linkrefid="general_fb"/>
          </respcondition>
          {% for option in question.options %}
          <respcondition continue="Yes">
            <conditionvar><varequal respident="response1">{{ base + loop.index }}</varequal></conditionvar>
            <displayfeedback feedbacktype="Response" linkrefid="{{ base + loop.index }}_fb"/>
          </respcondition>
          {% endfor %}
          {# The score must come last: Canvas gives each option the weight of the last condition that names it. #}
          {% for option in question.options %}
          {% if option.right %}
          <respcondition continue="No">
            <conditionvar><varequal respident="response1">{{ base + loop.index }}</varequal></conditionvar>
            <setvar action="Set" varname="SCORE">100</setvar>
          </respcondition>
          {% endif %}
          {% endfor %}
        </resprocessing>
        <itemfeedback ident="general_fb">
          <flow_mat>{{ material(question.credit) }}</flow_mat>
        </itemfeedback>
        {% for option in question.options %}
        <itemfeedback ident="{{ base + loop.index }}_fb">
          <flow_mat>{{ material(option.reply) }}</flow_mat>
        </itemfeedback>
        {% endfor %}
      </item>
      {% endfor %}
    </section>
  </assessment>
</questestinterop>
